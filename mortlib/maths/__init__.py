"""The mathematics that the book derives, with no tables and no drawing in it.

Read the files in the order of the book:

==============  =======  ==========================================================
File            Chapter  Holds
==============  =======  ==========================================================
lifetable       2        survivors and life expectancy, from death rates
weights         3        ``W``, which averages single ages into groups
bases           4, 9     ``B``, which turns a few coefficients into 100 ages
observed        5, 13    what each age group adds to the likelihood
likelihood      5, 6     the Poisson likelihood of ``log mu = offset + B theta``
penalties       5, 9     what each method believes before it sees the data
pirls           6        one step uphill, by weighted regression
climb           6, 10    the loop that repeats a step, and halves one that overshoots
newton          10       one step uphill, by the exact curvature
uncertainty     11       draws of any measure, for its interval
censoring       13       a count that is only known to lie in a range
survivorship    13       weights for wide and open groups
standardize     17       the death rate in a standard population
linalg          none     products and solves for a whole stack, arranged to be quick
==============  =======  ==========================================================
"""
