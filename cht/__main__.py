from cht.cli.commands import app

app(prog_name="cht")
