format: jb-book
root: book/index
parts:
  - caption: Methods
    chapters:
      - file: book/start
      - file: notebooks/mosquito
      - file: notebooks/compartments
      - file: notebooks/reproduction_number
      - file: notebooks/stability
      - file: notebooks/trusting_simulation
  - caption: The papers
    chapters:
      - file: notebooks/dengue_fogging
      - file: notebooks/yellow_fever
      - file: notebooks/zika
      - file: notebooks/dengue_double_infection
      - file: notebooks/west_nile
      - file: book/scorecard
  - caption: Beyond the papers
    chapters:
      - file: notebooks/side_by_side
      - file: notebooks/campaigns
      - file: notebooks/bifurcations
      - file: notebooks/real_outbreak
      - file: notebooks/chance
      - file: notebooks/seasons
      - file: notebooks/best_campaign
      - file: notebooks/proofs
  - caption: Your own work
    chapters:
      - file: notebooks/your_own_model
      - file: notebooks/your_own_data
  - caption: Appendices
    chapters:
      - file: book/teaching
      - file: book/notation
      - file: book/references
  - caption: Manual
    chapters:
      - file: book/manual/library
      - file: book/manual/analysis
      - file: book/manual/derivations
      - file: book/manual/bifurcation
      - file: book/manual/sweeps
      - file: book/manual/chance
      - file: book/manual/seasons
      - file: book/manual/control
      - file: book/manual/fitting
      - file: book/manual/cases
      - file: book/manual/report
      - file: book/manual/claims
      - file: book/manual/explorer
      - file: book/manual/site
      - file: book/manual/building
      - file: book/manual/quiz
      - file: book/manual/translating
      - file: book/manual/performance
      - file: book/manual/contributing
