"""The point estimators. Each formula takes one sample or, along a last axis, a whole batch of them.

`statistics` reduces a sample to what the estimators need, `base` says what each one offers, and `registry` names them.
`likelihood` serves the MLE, and `linearised` the three closed forms: `amle`, `kwon` and `tiku`.
"""
