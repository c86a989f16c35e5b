; The twin of src/manners.rs.

(deftemplate guest (slot name) (slot sex) (multislot hobbies))
(deftemplate seating (slot id) (slot parent) (slot seat) (slot name))
(deftemplate path (slot seating) (slot seat) (slot name))

(defrule begin
  ?start <- (start)
  (guest (name ?name))
  =>
  (retract ?start)
  (assert (seating (id 1) (parent 0) (seat 1) (name ?name)))
  (assert (path (seating 1) (seat 1) (name ?name)))
  (assert (extend 2)))

; The next step waits for this rule, so that no match of `seat` is made only to be blocked.
(defrule inherit
  (declare (salience 2))
  (seating (id ?id) (parent ?parent))
  (path (seating ?parent) (seat ?seat) (name ?name))
  =>
  (assert (path (seating ?id) (seat ?seat) (name ?name))))

(defrule go-on
  ?waiting <- (extend-later ?new)
  =>
  (retract ?waiting)
  (assert (extend ?new)))

(defrule finish
  (declare (salience 1))
  ?extend <- (extend ?)
  (seats ?last)
  (seating (id ?id) (seat ?last))
  =>
  (retract ?extend)
  (assert (done ?id)))

(defrule seat
  ?extend <- (extend ?new)
  (seating (id ?id) (seat ?seat) (name ?name))
  (guest (name ?name) (sex ?sex) (hobbies $? ?hobby $?))
  (guest (name ?next) (sex ~?sex) (hobbies $? ?hobby $?))
  (not (path (seating ?id) (name ?next)))
  (not (tried ?id ?next))
  =>
  (retract ?extend)
  (assert (tried ?id ?next))
  (assert (seating (id ?new) (parent ?id) (seat (+ ?seat 1)) (name ?next)))
  (assert (path (seating ?new) (seat (+ ?seat 1)) (name ?next)))
  (assert (extend-later (+ ?new 1))))

(defglobal ?*checksum* = 0)

(defrule add-up
  (done ?id)
  (path (seating ?id) (seat ?seat) (name ?name))
  =>
  (bind ?*checksum* (+ ?*checksum* (* ?seat ?name))))

(deffunction hobbies-of (?name)
  (switch (mod (mod (* ?name ?name) 7) 4)
    (case 0 then (create$ 1 2))
    (case 1 then (create$ 1 3))
    (case 2 then (create$ 2 3))
    (default (create$ 1 2 3))))

; Prints the checksum and the seconds.
(deffunction party (?guests)
  (set-strategy lex)
  (reset)
  (bind ?before (time))
  (loop-for-count (?name ?guests)
    (assert (guest (name ?name) (sex (div (mod (* ?name 7) 16) 8)) (hobbies (hobbies-of ?name)))))
  (assert (seats ?guests))
  (assert (start))
  (run)
  (printout t ?*checksum* " " (- (time) ?before) crlf))
