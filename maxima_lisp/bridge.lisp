;;; The Maxima side of homotopy-bridge: a loop that takes the place of Maxima's prompt.
;;;
;;; A request is one line:  ID MODE CODE
;;;   ID    twelve characters, which the reply repeats
;;;   MODE  "e": a question ends the evaluation.  "g": it gets the generic answer.
;;;   CODE  Maxima statements in ASCII; any other character is written \HEX;
;;; A reply is one line:    <<ID JSON ID>>
;;;   ["ok", tree, output, [[name, variable, ...], ...]], with what DEPENDS says of the tree's names
;;;   ["error", text, output] or ["question", text, output]
;;; Whatever else appears on the terminal is not part of the protocol.
;;;
;;; Portable Common Lisp, in ASCII: GCL, ECL and SBCL get this as text, and not as a file.

(in-package :maxima)

(defvar *bridge-generic* nil)
(defvar *bridge-answered* nil)
(defvar *bridge-dependent* nil)
;; The characters of printed output that a reply holds from each end of it.
(defvar *bridge-kept-output* 50000)

;;; Floats

(defun bridge-require-finite (number)
  (cond ((not (floatp number)) number)
        ((float-nan-p number) (error 'floating-point-invalid-operation))
        ((float-inf-p number) (error 'floating-point-overflow))
        (t number)))

;; GCL computes on with an infinity, and FLOOR, RATIONALIZE and the like take that for 2^1024. So
;; a look at the result is not enough: the processor has to trap the overflow, as it does for ECL.
#+gcl
(progn
  (defun bridge-trap-overflow (on)
    (si::break-on-floating-point-exceptions :floating-point-overflow on))

  ;; GCL reads a float with sscanf, and crashes after a trap from inside that. It prints one by
  ;; reading back shorter forms, which may overflow although the float is finite.
  (defun bridge-without-trap (name check)
    (let ((original (symbol-function name)))
      (setf (symbol-function name)
            (lambda (&rest arguments)
              (bridge-trap-overflow nil)
              (funcall check (unwind-protect (apply original arguments)
                               (bridge-trap-overflow t)))))))

  (bridge-without-trap 'make-number #'bridge-require-finite)
  (bridge-without-trap 'exploden-format-float #'identity)
  (bridge-trap-overflow t))

;;; Expression trees as JSON

(defun bridge-write-string (text out)
  (write-char #\" out)
  (dotimes (i (length text))
    (let ((code (char-code (char text i))))
      (cond ((and (< 31 code 127) (/= code 34) (/= code 92)) (write-char (char text i) out))
            ((< code #x10000) (format out "\\u~4,'0X" code))
            (t (format out "\\u~4,'0X\\u~4,'0X"
                       (+ #xD7C0 (ash code -10)) (+ #xDC00 (logand code #x3FF)))))))
  (write-char #\" out))

(defun bridge-shown-symbol (symbol)
  "ORDERGREAT and ORDERLESS put a name such as _101x in the place of x."
  (or (and (find (char (symbol-name symbol) 0) "_#") (get symbol 'reversealias)) symbol))

(defun bridge-symbol-json (symbol)
  (or (get symbol 'bridge-json)
      (setf (get symbol 'bridge-json)
            (with-output-to-string (out)
              (bridge-write-string (print-invert-case (bridge-shown-symbol symbol)) out)))))

(defun bridge-write-node (head arguments out)
  (write-char #\[ out)
  (write-string head out)
  (dolist (argument arguments)
    (write-char #\, out)
    (bridge-write argument out))
  (write-char #\] out))

(defun bridge-write-text (tag text out)
  (format out "[\"~A\"," tag)
  (bridge-write-string text out)
  (write-char #\] out))

(defun bridge-note-dependencies (symbol)
  (let ((variables (mget symbol 'depends)))
    (when (and variables (not (assoc symbol *bridge-dependent*)))
      (push (cons symbol variables) *bridge-dependent*)
      (mapc #'bridge-note-dependencies (remove-if-not #'symbolp variables)))))

(defun bridge-write (e out)
  (cond ((integerp e) (princ e out))
        ((eq e t) (write-string "\"$true\"" out))
        ((null e) (write-string "\"$false\"" out))
        ((symbolp e) (bridge-note-dependencies e) (write-string (bridge-symbol-json e) out))
        ((stringp e) (bridge-write-text "string" e out))
        ((floatp e)
         (bridge-require-finite e)
         (multiple-value-bind (mantissa exponent sign) (integer-decode-float e)
           (bridge-write-node "\"float\"" (list (* sign mantissa) exponent 53) out)))
        ((or (atom e) (atom (car e)) (not (symbolp (caar e))))
         (bridge-write-text "lisp" (princ-to-string (type-of e)) out))
        ((specrepp e) (bridge-write (specdisrep e) out))
        ((eq (caar e) 'bigfloat)
         (let ((bits (car (last (car e)))))
           (bridge-write-node "\"float\"" (list (cadr e) (- (caddr e) bits) bits) out)))
        ((member 'array (cdar e)) (bridge-write-node "\"array\"" (cons (caar e) (cdr e)) out))
        ((and (member 'factored (cdar e)) (member (caar e) '(mtimes mexpt)))
         (bridge-write-node "\"factored\"" (list (cons (list (caar e)) (cdr e))) out))
        (t (bridge-write-node (bridge-symbol-json (caar e)) (cdr e) out))))

;;; Questions

(defun bridge-question-text (message)
  (if (and (consp message) (consp (car message)) (eq (caar message) 'mtext))
      (apply #'$sconcat (cdr message))
      ($sconcat message)))

(defvar $bridge_negative nil)

(defun bridge-generic-answer (text)
  (cond ((and $bridge_negative (search "negative" text)) '$negative)
        ((search "positive" text) '$positive)
        ((search "negative" text) '$negative)
        ((search "nonzero" text) '$nonzero)
        ((or (search "equal to" text) (search "integer" text) (search "number" text)) '$no)))

;; Every question that Maxima asks goes through RETRIEVE. The count stops a question that
;; Maxima repeats because it does not take the answer.
(defun retrieve (message flag)
  (declare (ignore flag))
  (let* ((text (bridge-question-text message))
         (answer (and *bridge-generic*
                      (consp message)
                      (< (length *bridge-answered*) 100)
                      (bridge-generic-answer text))))
    (unless answer
      (throw 'bridge-question text))
    (push (list* '(mlist) answer (remove-if #'stringp (cdr message))) *bridge-answered*)
    answer))

;; These would read from the terminal without going through RETRIEVE.
(defun $readonly (&rest prompt)
  (throw 'bridge-question (apply #'$sconcat prompt)))

(defun $read (&rest prompt)
  (apply #'$readonly prompt))

(defun mbreak-loop ()
  (merror "there is no terminal for a break point"))

;;; Other programs

;; To send a program's output to a string stream, ECL's RUN-PROGRAM starts a thread that copies it
;; and also polls for the program's end. If that thread sees the end before the caller does, it
;; joins itself while it holds the lock that the caller needs, and both wait for ever. Output
;; goes to a string in every evaluation here, so SYSTEM must do without that thread.
#+ecl
(defun $system (&rest words)
  (let ((output (cond ((typep *standard-output* 'file-stream) (finish-output) *standard-output*)
                      (t :stream))))
    (multiple-value-bind (pipe status process)
        (ext:run-program "/bin/sh" (list "-c" (format nil "~{~A~^ ~}" words))
                         :input nil :output output :wait nil)
      (declare (ignore status))
      (when (eq output :stream)
        (with-open-stream (in pipe)
          (loop for character = (read-char in nil) while character do (write-char character))))
      (nth-value 1 (ext:external-process-wait process t)))))

;; GCL hands its standard input on, and on a pipe that is where the requests are.
#+gcl
(defun $system (&rest words)
  (si::system (format nil "exec </dev/null; ~A" (apply #'$sconcat words))))

;;; Evaluation

(defun bridge-unescape (line start)
  (with-output-to-string (out)
    (loop
      (let ((mark (position #\\ line :start start)))
        (write-string line out :start start :end (or mark (length line)))
        (unless mark (return))
        (let ((end (position #\; line :start mark)))
          (write-char (code-char (parse-integer line :start (1+ mark) :end end :radix 16)) out)
          (setq start (1+ end)))))))

(defun bridge-read-statements (code)
  (with-input-from-string (in code)
    ;; Maxima's reader files each stream that it meets in *STREAM-ALIST*, and never forgets one.
    (let ((*mread-prompt* "") (*stream-alist* nil) (value '$done))
      (declare (special *mread-prompt* *stream-alist*))
      (loop
        (let ((form (mread in nil)))
          (unless form (return value))
          (setq value (meval* (third form)))
          (setq $% value))))))

(defun bridge-condition-text (condition)
  (typecase condition
    (floating-point-overflow "floating-point overflow; a bigfloat, such as 1b400, has room")
    (floating-point-invalid-operation "a floating-point result is not a number (NaN)")
    (t (format nil "Lisp error: ~A" condition))))

(defun bridge-abridged (text)
  (let ((excess (- (length text) (* 2 *bridge-kept-output*))))
    (if (plusp excess)
        (format nil "~A~%[~D characters are left out]~%~A" (subseq text 0 *bridge-kept-output*)
                excess (subseq text (- (length text) *bridge-kept-output*)))
        text)))

;; The reader ends a syntax error with this. BATCH would catch the original, and return as if
;; all were well.
(defun throw-macsyma-top ()
  (throw 'bridge-syntax-error nil))

(defun bridge-success (value printed)
  (let ((*print-base* 10) (*print-radix* nil) (*bridge-dependent* nil))
    (with-output-to-string (out)
      (write-string "[\"ok\"," out)
      (bridge-write value out)
      (write-char #\, out)
      (bridge-write-string (bridge-abridged (get-output-stream-string printed)) out)
      (write-char #\, out)
      (bridge-write-node "\"mlist\"" (mapcar (lambda (row) (cons '(mlist) row)) *bridge-dependent*) out)
      (write-char #\] out))))

(defun bridge-failure (tag text printed)
  "Without TEXT, the message is the last thing that Maxima printed."
  (let ((output (bridge-abridged (get-output-stream-string printed))))
    (with-output-to-string (out)
      (format out "[\"~A\"," tag)
      (bridge-write-string (or text output) out)
      (write-char #\, out)
      (bridge-write-string output out)
      (write-char #\] out))))

(defun bridge-evaluate (code)
  "The reply to CODE, as JSON."
  (let* ((printed (make-string-output-stream))
         (nothing (make-string-input-stream ""))
         (terminal (make-two-way-stream nothing printed))
         (*standard-output* printed) (*error-output* printed) (*standard-input* nothing)
         (*query-io* terminal) (*debug-io* terminal)
         (*bridge-answered* nil)
         (bindings bindlist) (locals loclist)
         (errcatch (cons bindlist loclist))
         (*mdebug* nil))
    (declare (special bindlist loclist errcatch *mdebug*))
    (flet ((failure (tag text)
             (errlfun1 (cons bindings locals))
             (clearsign)
             (return-from bridge-evaluate (bridge-failure tag text printed))))
      (failure
       "question"
       (catch 'bridge-question
         (let ((condition
                 (catch 'bridge-syntax-error
                   (catch 'macsyma-quit
                     (handler-case
                         (return-from bridge-evaluate
                           (bridge-success (bridge-read-statements code) printed))
                       (maxima-$error () nil)
                       (serious-condition (c) c))))))
           (failure "error" (and (typep condition 'condition)
                                 (bridge-condition-text condition)))))))))

(defun bridge-reply (id json)
  (format t "~%<<~A ~A ~A>>~%" id json id)
  (finish-output))

(defun bridge-serve (input)
  (setq $display2d nil $linel 10000)
  ;; A working directory that ECL cannot name would spoil its search for share packages too.
  ;; Under this one, a relative name finds nothing.
  #+ecl (unless (ignore-errors (probe-file *default-pathname-defaults*))
          (setq *default-pathname-defaults* #p"/dev/null/"))
  (bridge-reply "ready" (format nil "[~S,~D]" *autoconf-version* char-code-limit))
  (do ((count 1 (1+ count))) (nil)
    ;; Left to itself, GCL takes gigabytes before it collects any garbage.
    #+gcl (when (zerop (mod count 500)) (si::gbc t))
    (let ((line (read-line input nil nil)))
      (unless line (bye))
      (when (> (length line) 14)
        (let ((*bridge-generic* (char= (char line 13) #\g)))
          (bridge-reply (subseq line 0 12) (bridge-evaluate (bridge-unescape line 15))))))))

;;; Called from Maxima code that Python writes

;; bridge_with([fact, ...], expression): the value under assume(...) and declare(...) facts that
;; are forgotten afterwards, however the evaluation ends. Facts that the expression states stay.
(defmspec $bridge_with (form)
  (let ((outer `((msetq) $context ((mquote) ,$context))))
    (meval '(($supcontext) $bridge_context))
    (unwind-protect (progn (meval (cadr form))
                           (meval outer)
                           (meval '(($activate) $bridge_context))
                           (meval (caddr form)))
      (clearsign)
      (when (eq $context '$bridge_context) (meval outer))
      (meval '(($deactivate) $bridge_context))
      (meval '(($killcontext) $bridge_context)))))

(defun bridge-definedp (name applied)
  (or (boundp name) (mget name 'hashar) (mget name 'array)
      (and applied (or (fboundp name) (mget name 'mexpr) (mget name 'mmacro)
                       (getl name '(mfexpr* operators autoload))))))

;; bridge_named([[stand_in, "shown", name, applied], ...], expression): the value of the
;; expression with each stand-in replaced by its name. A stand-in stays if it has no name, or if
;; the session has given that name a value or a definition. It then prints as "shown".
(defmspec $bridge_named (form)
  (let ((renamed nil))
    (dolist (row (cdr (cadr form)))
      (destructuring-bind (stand-in shown &optional name applied) (cdr row)
        (if (and name (not (bridge-definedp name (eql applied 1))))
            (push (cons stand-in name) renamed)
            (putprop stand-in (intern-invert-case (concatenate 'string "$" shown)) 'reversealias))))
    (meval (sublis renamed (caddr form)))))

;; bridge_try(expression): [value, [question, ...]], or [] if the evaluation fails. It runs under
;; the options that the engine counts on, whatever the session's user has set.
(defmspec $bridge_try (form)
  (let ((*bridge-answered* nil)
        (state (cons bindlist loclist))
        (varlist nil) (genvar nil)
        ($simp t) ($numer nil) ($float nil) ($logabs nil) ($logexpand nil) ($radexpand t)
        ($exponentialize nil) ($demoivre nil) ($trigexpand nil) ($ratprint nil) ($errormsg nil))
    (declare (special bindlist loclist varlist genvar $simp $numer $float $logabs $logexpand
                      $radexpand $exponentialize $demoivre $trigexpand $ratprint $errormsg))
    (let ((value (catch 'bridge-question
                   (handler-case (list ($totaldisrep (meval (cadr form))))
                     (error () nil)))))
      (clearsign)
      (cond ((consp value) `((mlist simp) ,(car value) ((mlist simp) ,@*bridge-answered*)))
            (t (errlfun1 state) '((mlist simp)))))))

;; bridge_moments(z, k, ...): the integral of each z^k from 0 to 1, for k from 0 up.
(defun $bridge_moments (z &rest exponents)
  (cons '(mlist simp)
        (mapcar (lambda (k) (maxima-substitute 1 z (sinint (power z k) z))) exponents)))
