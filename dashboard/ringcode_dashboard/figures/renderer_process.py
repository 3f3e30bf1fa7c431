"""The process that draws for `renderer`. It is run as a file, and imports nothing of ringcode's, to start sooner."""

import pickle
import sys

import vl_convert

_WARM_UP = {"data": {"values": [{"a": 1}]}, "mark": "point", "encoding": {"x": {"field": "a", "type": "quantitative"}}}

if __name__ == "__main__":
    vl_convert.svg_to_pdf(vl_convert.vegalite_to_svg(_WARM_UP))
    while True:  # until the input ends
        function, arguments, options = pickle.load(sys.stdin.buffer)
        try:
            answer = getattr(vl_convert, function)(*arguments, **options)
        except ValueError as error:
            answer = error
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
