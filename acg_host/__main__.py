from acg_host.cli import main

main()
