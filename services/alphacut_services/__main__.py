from alphacut_services.commands import main

main(prog_name="alphacut")
