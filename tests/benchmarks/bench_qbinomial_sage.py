"""The closed form of [200, 100]_q beside Sage's q_binomial, by CPU time. Run it where Sage is installed."""

import time

from sage.all__sagemath_combinat import ZZ
from sage.combinat.q_analogues import q_binomial
from timing import report

from rankmetric import closed_form, n, q, qbinomial
from rankmetric.symbolic import evaluate


def first_call(job):
    start = time.process_time()
    return job(), time.process_time() - start


def main():
    t = ZZ["q"].gen()
    closed_form(qbinomial(n, 14, q)), q_binomial(20, 10, t)  # Loads the modules.
    ours, our_time = first_call(lambda: closed_form(qbinomial(200, 100, q)))
    theirs, their_time = first_call(lambda: q_binomial(200, 100, t))
    assert evaluate(ours, q=3) == int(theirs(3))
    report("closed form of [200, 100]_q against Sage", our_time, their_time, at_most=1)


if __name__ == "__main__":
    main()
