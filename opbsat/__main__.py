from opbsat.cli.main import main

main()
