from majorca.cli import main

main()
