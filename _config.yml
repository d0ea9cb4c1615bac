title: ceapnb
author: the ceapnb developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, build, ".*", "**.ipynb_checkpoints"]

# book/build.py runs the notebooks with papermill, and turns this off in its own copy.
execute:
  execute_notebooks: force
  timeout: -1
  stderr_output: warn

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

# Jupyter Book would put its own address here. `make book REPOSITORY=...` gives ours.
repository:
  url: ""

html:
  use_multitoc_numbering: false

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - ceapnb_book.site.extension
  config:
    nb_custom_formats:
      .py: [jupytext.reads, { fmt: "py:percent" }]
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    myst_heading_slug_func: ceapnb_book.site.markup.heading_anchor
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_class_signature: separated
    default_role: code
    math_numfig: false  # An equation has the number that its \tag gives it.
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    nitpick_ignore_regex: [["py:(exc|class|obj)", ".*"]]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_title: ceapnb
    html_theme_options:
      # Without this, the menu does not open on a phone.
      navbar_persistent: []
      home_page_in_toc: true
      use_fullscreen_button: false
