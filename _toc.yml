format: jb-book
root: chapters/00_welcome.ipynb
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: chapters/01_deaths_and_exposure.ipynb
      - file: chapters/02_life_tables.ipynb
      - file: chapters/03_age_groups.ipynb
      - file: chapters/04_splines.ipynb
  - caption: One place, by TOPALS
    numbered: 2
    chapters:
      - file: chapters/05_topals.ipynb
      - file: chapters/06_pirls.ipynb
      - file: chapters/07_italy.ipynb
      - file: chapters/08_small_populations.ipynb
  - caption: One place, by D-splines
    numbered: 2
    chapters:
      - file: chapters/09_penalties.ipynb
      - file: chapters/10_newton.ipynb
      - file: chapters/11_uncertainty.ipynb
      - file: chapters/12_florida.ipynb
      - file: chapters/13_hidden_counts.ipynb
  - caption: Many places
    numbered: 2
    chapters:
      - file: chapters/14_borrowing_strength.ipynb
      - file: chapters/15_groups_and_income.ipynb
      - file: chapters/16_neighbours_and_years.ipynb
      - file: chapters/17_comparing_places.ipynb
  - caption: The choice, and your own data
    numbered: 2
    chapters:
      - file: chapters/18_which_method.ipynb
      - file: chapters/19_your_data.ipynb
  - caption: Appendices
    chapters:
      - file: chapters/notation.md
      - file: chapters/matrix_calculus.md
      - file: chapters/differences.md
      - file: chapters/reference.md
      - file: chapters/instructors.md
      - file: chapters/bibliography.md
