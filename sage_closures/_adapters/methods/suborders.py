"""The methods about isolated suborders."""

from collections.abc import Iterable
from typing import Any, Literal

from ..._isolation.selection import Selection
from ..._plot.marks import Marks
from ..labelled import LabelledOrder
from ..maps import system_of
from ..operators import InteriorOperator
from ..pictures import operator_marks, plot
from ..suborders import IsolatedSuborders, all_ends


class SuborderMethods:
    _source: LabelledOrder

    def isolated_suborders(
        self,
        kind: Literal["summit", "bottleneck"] | None = None,
        maximal: bool = False,
        useful: bool = True,
    ) -> IsolatedSuborders:
        """
        Return the isolated suborders, as a lazy sequence.

        An isolated suborder is an interval such that whatever else is above one of its elements is
        above its top, and whatever else is below one is below its bottom.

        INPUT:

        - ``kind`` -- ``"summit"`` for those whose top is maximal, ``"bottleneck"`` for those whose
          top has one upper cover, or ``None`` for all
        - ``maximal`` -- whether to keep only those that lie in no other selected one
        - ``useful`` -- whether to leave out single elements and the whole order

        EXAMPLES::

            sage: import sage_closures
            sage: posets.PentagonPoset().isolated_suborders()
            1 isolated suborder:
              [2, 3] = {2, 3}, bottleneck 4

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> [sorted(suborder) for suborder in sage_closures.isolated_suborders(pentagon)]
        [[2, 3]]

        .. SEEALSO:: :meth:`quotient`, :meth:`plot_isolated_suborders`
        """
        if kind not in (None, "summit", "bottleneck"):
            raise ValueError(f"unknown kind {kind!r}; use 'summit', 'bottleneck' or None")
        selection = Selection(self._source.tree, kind, bool(maximal), bool(useful))
        return IsolatedSuborders(self._source, selection)

    def quotient(self, suborder: Iterable[Any]) -> Any:
        """
        Return the order in which an isolated suborder has become one element, named as its top.

        The result is the same kind of object as the input. Sage's lattices have a ``quotient`` by a
        congruence already, which still gets a list of blocks.

        INPUT:

        - ``suborder`` -- an item of :meth:`isolated_suborders`, its elements, or its two ends; or
          any collection of such items, which are all collapsed, and become one where they overlap

        EXAMPLES::

            sage: import sage_closures
            sage: P = posets.PentagonPoset()
            sage: sorted(P.quotient(P.isolated_suborders()[0]).cover_relations())
            [[0, 1], [0, 3], [1, 4], [3, 4]]
            sage: P.quotient(P.isolated_suborders()) == P.quotient([2, 3])
            True

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sorted(sage_closures.quotient(pentagon, [2, 3]).edges)
        [(0, 1), (0, 3), (1, 4), (3, 4)]
        """
        order, kept = self._source.order.quotient(*all_ends(self._source, suborder))
        return self._source.build([self._source.labels[x] for x in kept], order)

    def plot_isolated_suborders(
        self,
        closure: Any = None,
        labels: Any = True,
        *,
        title: str | None = None,
        figsize: Any = None,
        dpi: float | None = None,
        tex: bool = False,
        pos: Any = None,
        legend: bool = True,
        arrows: bool | None = None,
        classes: bool | None = None,
    ) -> Any:
        """
        Return the Hasse diagram with its isolated suborders shaded, as a matplotlib figure.

        It shows inline in Jupyter, and ``.save(path)`` writes PNG, SVG, PDF or TikZ. It takes up to
        500 elements. Where suborders are stacked, each sharing its top with the bottom of the next,
        the whole stack is shaded, and within it each of them that is more than a cover.

        INPUT:

        - ``closure`` -- an operator to draw in, given as for :meth:`closure_operator`: closed
          elements are filled, and an arrow leads from each other element to its closure. An
          :class:`InteriorOperator` is drawn likewise.
        - ``labels`` -- ``False`` for none, or a dict or a function that gives an element's label;
          an element that a dict leaves out keeps its own. ``"numbers"`` numbers the elements and
          adds a key, as happens by default where their own labels are long.
        - ``title`` -- a line above the diagram
        - ``figsize`` -- the width in inches, or the width and the height
        - ``dpi`` -- the dots an inch of a PNG (default: 150 in a file)
        - ``tex`` -- whether your labels and the title are TeX, such as ``"$x_1$"``, and not text.
          An element's own name is then TeX only if it holds a pair of dollar signs.
        - ``pos`` -- a dict that gives each element its point ``(x, y)``. The drawing is enlarged
          or shrunk as a whole to suit the labels, and no suborder is shaded.
        - ``legend`` -- ``False`` leaves out the lines that explain the colours
        - ``arrows``, ``classes`` -- whether to draw the arrows, and whether to shade the elements
          that have the same closure, in place of the suborders. By default it draws up to six
          arrows, and shades the classes if there would be more.

        EXAMPLES::

            sage: import sage_closures
            sage: figure = posets.PentagonPoset().plot_isolated_suborders(closure=[2, 4])
            sage: figure.save(tmp_filename(ext=".svg"))

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.plot_isolated_suborders(pentagon, labels=False)
        <Hasse diagram of 5 elements; .save(path) writes it to a file>
        """
        asked = locals()
        source = self._source.turned_over if isinstance(closure, InteriorOperator) else self._source
        if closure is None:
            return plot(source, asked, lambda: [Marks(source.words.kind)])
        return plot(
            source, asked, lambda: operator_marks(source, [system_of(source, closure)], asked)
        )
