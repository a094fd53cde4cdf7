from cht.cli import app

app(prog_name="cht")
