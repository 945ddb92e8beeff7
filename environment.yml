# conda env create -f environment.yml && conda activate kclique && kclique-lab
name: kclique
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9.21
  - defusedxml>=0.7
  - ipykernel>=6.17.1,!=7.0.0,!=7.0.1
  - ipywidgets>=8.1
  - jupyterlab>=4.4
  - networkx>=3.4
  - numba>=0.61.2,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - plotly>=5.24.1
  - pooch>=1.8
  - psutil>=5.9.4
  - pyarrow>=18
  - scipy>=1.14
  - tqdm>=4.66
  - pip
  - pip:
      - --editable .
