"""Read dates as historians and their databases write them. Every token has a place, or the date is refused.

    date        = alternative { "or" alternative }
    alternative = end { "-" end }
    end         = point { "/" point }
    point       = a year, day, century or period, or the piece of one that differs from its neighbour

The text goes through ``tokens`` (with the vocabulary of ``words`` and ``catalogues``),
``points`` and ``ellipsis``, in that order. ``dating.years`` leads it through them.
"""
