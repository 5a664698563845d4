"""Runs the code blocks of one Markdown page in order, in the working folder: run_page.py PAGE.

`sh` and `python` blocks are run, and each keeps the variables of the earlier ones of its kind.
`bash` blocks need a cluster, root or a long time, so only their syntax is checked.
"""

import re
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.M | re.S)
SHELL = 'source "$0"; set -a; eval "$1"; { export -p; printf "cd %q\\n" "$PWD"; } >"$0"'


def main(page):
    text, variables = page.read_text(), {"__name__": "__main__"}
    with tempfile.NamedTemporaryFile() as shell_state:
        for block in BLOCK.finditer(text):
            language, line = block[1], text.count("\n", 0, block.start(2))
            code = textwrap.dedent(block[2])
            print(f"{page}:{line}: {language}", flush=True)
            if language == "python":
                exec(compile("\n" * line + code, page, "exec"), variables)
            elif language == "sh":
                subprocess.run(["bash", "-ec", SHELL, shell_state.name, code], check=True)
            elif language == "bash":
                subprocess.run(["bash", "-nc", code], check=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
