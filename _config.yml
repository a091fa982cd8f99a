title: Mosquitoes, people and equations
author: The hostvector developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*"]  # hidden folders, such as .venv

# hostvector's extension runs the notebooks with papermill, so Jupyter Book does not.
execute:
  execute_notebooks: "off"
  timeout: 600  # seconds for one cell

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath, linkify]

html:
  extra_footer: Text and code are under the MIT licence.

latex:
  use_jupyterbook_latex: false  # it would switch the numbering of figures back on

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list, less sphinx_thebe, which loads a script from another address.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - hostvector.book.extension
    hostvector_scorecard_part: The papers  # the part of _toc.yml whose claims are gathered
    hostvector_search:  # the page that a search for one of these terms finds first
      notebooks/mosquito: [vectorial capacity, extrinsic incubation period]
      notebooks/compartments: [compartment model, force of infection, model reduction]
      notebooks/reproduction_number:
        [R0, R_0, R₀, R naught, basic reproduction number, next-generation matrix]
      notebooks/stability:
        [stability, equilibrium, endemic equilibrium, Jacobian, eigenvalue, Routh-Hurwitz criterion]
      notebooks/trusting_simulation: [numerical solution, Euler's method, Runge-Kutta, stiffness]
      notebooks/side_by_side: [sensitivity analysis, sensitivity index, elasticity]
      notebooks/campaigns: [control campaign]
      notebooks/bifurcations: [bifurcation, backward bifurcation, bistability, hysteresis]
      notebooks/real_outbreak:
        [parameter estimation, likelihood, profile likelihood, confidence interval, identifiability]
      notebooks/chance:
        [stochastic, stochastic model, Gillespie, tau-leaping, branching process, extinction]
      notebooks/seasons: [seasonal model, seasonality, Floquet]
      notebooks/best_campaign:
        [optimal control, Pontryagin, adjoint variable, transversality condition, Hamiltonian]
      notebooks/proofs: [positivity, boundedness, global stability, Lyapunov function, LaSalle]
    language: en
    numfig: false  # a caption carries the paper's own number
    myst_dmath_double_inline: true
    myst_heading_anchors: 3
    myst_linkify_fuzzy_links: false  # model.py is a file, not an address in Paraguay
    nb_merge_streams: true
    nb_render_markdown_format: myst
    html_show_copyright: false
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
