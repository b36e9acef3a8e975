"""`save_configurator`, which writes a configurator as one file for a browser."""

from kbc.api.configuring import Configuring
from kbc.arguments import path_of
from kbc.budget import Budget, Timeouts
from kbc.errors import check_choice
from kbc.formats.files import PathLike, check_writable, suffix_of, write_text
from kbc.formats.registry import Subject, writers_of


class Shipping(Configuring):
    """A configurator's questions, for a browser to answer."""

    def save_configurator(
        self, path: PathLike, format: str | None = None, *, timeout: Timeouts = None
    ) -> None:
        """Write a configurator that needs no server: an ES module, or a whole page in one file.

        The file reveals which configurations are possible, and all the amounts.

        Args:
            path: The file to write, all or nothing.
            format: `mjs` or `html`. By default it is `html` if the path ends in .html.
            timeout: Seconds, or a `Budget`.

        Raises:
            LimitError: The base does not compile whole.
            InputError: The base uses something that the module cannot answer exactly.

        Example:
            >>> kbc.parse("rack -> !race").save_configurator("bicycle.html")
            >>> Path("bicycle.html").read_text().splitlines()[0]
            '<!doctype html>'
        """
        from kbc.api.describing import describe, unlisted_variables
        from kbc.conversion.module import module_text
        from kbc.conversion.static_page import page_text

        path, budget = path_of(path), Budget.of(timeout)
        writers = writers_of(Subject.MODULE) | writers_of(Subject.PAGE)
        if format is not None:
            check_choice("format", str(format), writers)
        writer = writers.get(format or suffix_of(path)[1:])
        check_writable(path)
        # The module gets a complete d-DNNF, whichever form this base has.
        description = describe(
            self, self._context.document.source.name, "ddnnf", complete=True, brief=True
        )
        module = module_text(self._context, description, unlisted_variables(self), budget)
        write_text(path, page_text(module) if writer and writer.takes is Subject.PAGE else module)
