from loadpath.cli import main

main()
