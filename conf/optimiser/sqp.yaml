# Sequential quadratic programming, compiled whole: the quickest, and the default.
kind: sqp
