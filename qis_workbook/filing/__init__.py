"""Today's filing: EIOPA's taxonomy, the facts of a filing, EIOPA's rules, and rows, workbooks and XBRL.

All of it is driven by the data in `taxonomies`. No template has code of its own, and no study is known here.
"""
