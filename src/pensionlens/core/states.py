"""States and territories by postal code."""

_LISTING = (
    "AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,DE Delaware,"
    "DC District of Columbia,FL Florida,GA Georgia,HI Hawaii,ID Idaho,IL Illinois,IN Indiana,IA Iowa,"
    "KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,MI Michigan,MN Minnesota,"
    "MS Mississippi,MO Missouri,MT Montana,NE Nebraska,NV Nevada,NH New Hampshire,NJ New Jersey,"
    "NM New Mexico,NY New York,NC North Carolina,ND North Dakota,OH Ohio,OK Oklahoma,OR Oregon,"
    "PA Pennsylvania,RI Rhode Island,SC South Carolina,SD South Dakota,TN Tennessee,TX Texas,UT Utah,"
    "VT Vermont,VA Virginia,WA Washington,WV West Virginia,WI Wisconsin,WY Wyoming,"
    "AS American Samoa,GU Guam,MP Northern Mariana Islands,PR Puerto Rico,VI Virgin Islands"
)
STATE_NAMES = {entry[:2]: entry[3:] for entry in _LISTING.split(",")}
_CODES = {spelling.lower(): code for code, name in STATE_NAMES.items() for spelling in (code, name)}


def state_code(text: str) -> str:
    """'IL' for 'il', 'Illinois' or 'State of Illinois'; '' if the text names no state."""
    name = " ".join(text.lower().replace(".", "").split())
    return _CODES.get(
        name.removeprefix("state of ").removeprefix("commonwealth of ").removesuffix(" state"), ""
    )
