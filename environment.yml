# conda env create -f environment.yml. A test holds this list equal to pyproject.toml's.
name: hecon-nb
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - babel>=2.14
      - charset-normalizer>=3.3
      - filelock>=3.13
      - ipykernel>=6.29
      - ipywidgets>=8.1
      - jinja2>=3.1
      - jupyterlab>=4.2
      - matplotlib>=3.10
      - nbconvert>=7.16
      - numpy>=2.0
      - pandas>=3.0
      - papermill>=2.6
      - pillow>=10.0
      - psutil>=5.9
      - pydantic>=2.12
      - pypandoc-binary>=1.17
      - pyscipopt>=6.0
      - python-calamine>=0.6
      - python-docx>=1.1
      - pyyaml>=6.0
      - rich>=13.7
      - scipy>=1.16
      - typst>=0.15
      - xlrd>=2.0
      - xlsxwriter>=3.2
      - .
