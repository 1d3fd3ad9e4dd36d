"""`geocalc completion`."""

import click


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script with which a shell completes words.

    \b
    Examples:
      geocalc completion bash >> ~/.bashrc
      geocalc completion zsh >> ~/.zshrc
      geocalc completion fish > ~/.config/fish/completions/geocalc.fish
    """
    from click.shell_completion import BashComplete, FishComplete, ZshComplete

    completer = {"bash": BashComplete, "zsh": ZshComplete, "fish": FishComplete}[shell]
    click.echo(completer(context.find_root().command, {}, "geocalc", "_GEOCALC_COMPLETE").source())
