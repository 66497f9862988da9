"""The command that draws a model."""

import argparse
import io
from pathlib import Path

from dtpmodel.cli.common import Commands, Exit, add_command, add_file, add_time_limit, read_model, working
from dtpmodel.errors import FormatError, optional_module
from dtpmodel.formats.saving import save

_IMAGES = ("png", "svg", "pdf")


def register(commands: Commands) -> None:
    parser = add_command(commands, plot)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="IMAGE", help="a .png, .svg or .pdf file"
    )
    parser.add_argument("--kind", choices=["timeline", "network"], default="timeline")
    add_time_limit(parser)
    add_file(parser)


def plot(options: argparse.Namespace) -> Exit:
    """Draw the timeline or the network. If there is no schedule, draw the network with a conflict."""
    if (image := options.output.suffix[1:].lower()) not in _IMAGES:
        raise FormatError(f"{options.output}: an image must end in .{', .'.join(_IMAGES)}")
    optional_module("matplotlib", "notebook").use("agg")
    model = read_model(options)
    with working("drawing"):
        if not (result := model.solve(time_limit=options.time_limit)):
            axes = model.explain(time_limit=options.time_limit).plot()
        else:
            axes = result.plot() if options.kind == "timeline" else model.plot()
        axes.figure.savefig(content := io.BytesIO(), format=image, dpi=110)
    optional_module("matplotlib.pyplot", "notebook").close(axes.figure)
    save(options.output, content.getvalue())
    print(result.status)
    return Exit.ANSWERED
