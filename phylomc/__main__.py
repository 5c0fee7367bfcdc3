from phylomc.cli.main import main

main()
