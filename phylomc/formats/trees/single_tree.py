"""One tree as it was written, with the names of its inner nodes. Its tips need no names."""

from phylomc.formats.text import recognise, source
from phylomc.formats.text.records import Reading
from phylomc.formats.trees.samples import refuse_decimal_commas
from phylomc.formats.trees.stream import TreeStream
from phylomc.model.tree import Tree


def read_single_tree(reading: Reading, text: bytes | None = None) -> Tree:
    start, blocks = source.peek(
        source.read_blocks(reading.path) if text is None else iter([text]), recognise.START_BYTES
    )
    stream = TreeStream(reading, recognise.recognise(start) == "nexus", keep_inner_names=True)
    trees: list[Tree] = []
    for batch in stream.of_file(blocks):
        if b"con_" in batch.heading(0) and trees:  # `sumt` writes its consensus twice
            break
        if trees or len(batch) > 1 + (b"con_" in batch.heading(0)):
            raise reading.error("there is more than one tree", batch.line(len(batch) - 1), "Give a single tree.")
        refuse_decimal_commas(reading, batch, 0)
        shape = batch.shape(0)
        trees.append(
            Tree(
                shape.parent,
                shape.length,
                tuple(stream.statements.taxon(batch.label_of(node)) for node in range(len(shape))),
            )
        )
    if not trees:
        raise reading.error("there is no complete tree")
    return trees[0]
