"""The `coursepath` command."""

import atexit
import gc
import os
import sys
from importlib import import_module
from importlib.metadata import version
from pkgutil import iter_modules

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, execute_from_command_line, get_commands

from config.environment import choose_kernel_cache
from courses.management import commands
from courses.management.base import reporting_outages
from sequencer.curriculum.findings import did_you_mean

# These run without Django's set-up, so that they start quickly and read no database setting.
DATABASE_FREE = ("plan", "validate", "convert", "solve", "experiment")


def main() -> None:
    """Run the command that the arguments name."""
    # Searching the imported modules for garbage, while they load and at the exit, slows every command.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    arguments = sys.argv[1:]
    name = arguments[0] if arguments else "help"
    try:
        if name == "--version":
            print(version("coursepath"))
        elif name in DATABASE_FREE:
            choose_kernel_cache()
            settings.configure()
            import_module(f"{commands.__name__}.{name}").Command().run_from_argv(["coursepath", *arguments])
        else:
            _run_with_django(name, arguments)
    except (ImproperlyConfigured, CommandError) as failure:
        sys.exit(str(failure))


def _run_with_django(name: str, arguments: list[str]) -> None:
    """Set Django up, then run the command or print the list of commands."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    ours = sorted(module.name for module in iter_modules(commands.__path__))
    if name in ("help", "--help", "-h") and len(arguments) <= 1:
        print("Usage: coursepath COMMAND [--help]\n")
        for command in ours:
            summary = import_module(f"{commands.__name__}.{command}").Command.help
            print(f"  {command:<17}{summary.partition('. ')[0].rstrip('.')}")
        print("\nDjango's own commands work too: `coursepath help --commands` lists them.")
    elif name != "help" and name not in get_commands():
        sys.exit(f"There is no command “{name}”. {did_you_mean(name, ours) or 'See `coursepath help`.'}")
    else:
        with reporting_outages():  # for Django's own commands, such as `migrate`
            execute_from_command_line(["coursepath", *arguments])
