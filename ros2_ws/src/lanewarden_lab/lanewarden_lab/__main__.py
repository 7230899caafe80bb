from lanewarden_lab.cli.main import main

main()
