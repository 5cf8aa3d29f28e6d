from dvbcore.cli import main

main()
