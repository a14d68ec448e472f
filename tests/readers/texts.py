"""Texts that hold no order, made of the pieces that the readers look for."""

from sage_closures._readers.settings import FORMATS

_BETWEEN = "$"
TOKENS = [
    *" \t\n#%/*\\\"'“”„‘’()[]{}<>,;:|=-+.&?~@_0129aBxXu∅",
    *(
        '//$/*$*/$# $#\n$ \n$\n\n$->$ -> $=>$..$--$\\"$""$( $ „$ ‘$ \'$ "$0 $1,$,#$a b\n$a,$x;$'
        "0 1\n$[0,1],$[ ]\n${},${1}\n$(0,1)$([],1)\n$f(x)$set($Poset($(\"$':$a: [b]\n$[1..9],$"
        'digraph $graph $strict $digraph {}$graph [$node [ id 0 ] $k "v" $<node>$'
        'interpretation($interpretation(1,[]).$function($(_,_),[$]).$"nodes":$sage: '
    ).split(_BETWEEN),
]
OPENINGS = [
    *["", "a b\n", "a ", "lower,upper\n", "a b {'w': 1}\n", "a b {'", "[", "[[0,", "{", "([", "[0"],
    *["digraph", "digraph {", 'graph [ label "', "graph [ id ", "<graphml><graph>", "<?xml "],
    *['{"nodes": [{"id":', "interpretation(2,[", "B\n\n", ",a,b\n", "0 1 0\n", "#,", "&", "'"],
]
ENDINGS = ["", "\na b\n", '"', "]).", "}", "!"]


def random_text(rng):
    pieces = rng.choices([*rng.sample(TOKENS, rng.randint(1, 8)), "\n"], k=rng.randint(0, 40))
    return rng.choice(OPENINGS) + "".join(pieces) + rng.choice(ENDINGS)


def long_run(rng, length):
    token = "".join(rng.choices(TOKENS, k=rng.randint(1, 2)))
    return rng.choice(OPENINGS) + token * (length // len(token)) + rng.choice(ENDINGS)


def random_options(rng):
    choices = {"format": FORMATS, "header": (True, False), "third_column": ("weight", "element")}
    return {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.25}
