"""Equilibria, with guarantees, of games whose payoffs come from a noisy simulator.

    import random
    import nashbook

    def play(profile, seed, configuration):
        luck = random.Random(seed).random()
        return [luck if strategy == "bold" else 0.4 for strategy in profile]

    game = nashbook.Game(players={"firm": 3}, strategies=["bold", "safe"], simulator=play, range=(0, 1))
    nashbook.learn(game, regret=0.05).equilibria

Every built-in of the Nashbook language is a function here; `print(nashbook.help())` lists them.
`nashbook.serve(play)` makes a script a simulator for programs in that language.
"""

from typing import TYPE_CHECKING

from nashbook._serve import serve as serve

if TYPE_CHECKING:
    from nashbook._builtins import *
    from nashbook._errors import Error as Error
    from nashbook._errors import Notice as Notice
    from nashbook._errors import SimulatorError as SimulatorError
    from nashbook._language import compile as compile
    from nashbook._language import load_ipython_extension as load_ipython_extension

    __version__: str
else:
    # "import *" must not hide Python's own sum, max and len.
    __all__ = ["serve"]

    def _load():
        """A simulator that needs only `serve` never loads the rest."""
        from nashbook import _builtins, _errors, _language, _program

        globals()["__version__"] = _program.VERSION
        for module in _builtins, _errors, _language:
            globals().update({name: getattr(module, name) for name in module.__all__})

    def __getattr__(name):
        if name == "__version__" or not name.startswith("_"):
            _load()
        if name not in globals():
            raise AttributeError(f"module 'nashbook' has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        _load()
        return [name for name in globals() if name != "TYPE_CHECKING"]
