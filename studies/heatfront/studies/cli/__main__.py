from heatfront.studies.cli import main

main()
