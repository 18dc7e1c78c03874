"""One model for many places, which chapters 14 to 16 build by hand. It has no tables.

==========  ================================================================
File        Holds
==========  ================================================================
terms       what places may share: groups, covariates, a map, and years
learn       the loop; read this next, and then each step as it is called
rows        the counts, as the working response and weights of chapter 6
layout      from the terms and their sizes to the columns of a regression
mixed       that regression, for all the areas at once
sizes       how large each term is, by the restricted likelihood
tails       room for the area, or the year, that stands apart
posterior   each row's covariance, and joint draws of all the rows
fits        each row's ``Fit`` and status
learned     the effects and the spreads, in years of life expectancy
sparse      the algebra of a large map, which is only there for speed
==========  ================================================================
"""
