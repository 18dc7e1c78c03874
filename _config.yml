title: Mortality in Small Places
author: The Mortality in Small Places contributors
copyright: ""

# Set `url` to the book's GitHub address to get the repository links, and the Binder
# and Colab buttons. See docs/publishing.md.
repository:
  url: ""
  branch: main

only_build_toc_files: true
exclude_patterns: [".*", _build, dist, docs, handouts, tests]

execute:
  # chapters/_ext/execution.py runs every notebook in every build, several at a time.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [dollarmath]

html:
  # The published site's address, if it has one. Downloaded notebooks link back to it,
  # and install mortlib from it.
  baseurl: ""
  favicon: chapters/_static/favicon.svg
  extra_footer: >-
    <p>The methods and examples are Carl Schmertmann’s.
    Text under CC BY 4.0, code under the MIT licence; data keep their own credit.</p>

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    chapters._ext: .
  recursive_update: true
  config:
    language: en
    myst_heading_anchors: 4
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    mathjax3_config:
      # Make an unknown command an error, which the browser tests then find.
      tex: {packages: {"[-]": [noundefined]}}
      chtml: {matchFontHeight: false, scale: 1.06}
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    html_context: {default_mode: auto}
    html_use_index: false
    html_domain_indices: false
    html_static_path: [chapters/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      # Without this the sidebar's button does nothing on a phone.
      navbar_persistent: []
      use_fullscreen_button: false
      footer_content_items: [author.html, extra-footer.html]
