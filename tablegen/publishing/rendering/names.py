"""Valid names and string constants in C, Python, R and Fortran, for the formats that are source code."""

import keyword
import re
from collections.abc import Callable, Iterable

# The keywords of C and C++, and the lower-case macros of compilers and of the standard, POSIX and Windows headers.
C_RESERVED = re.compile(
    "alignas|alignof|and|and_eq|asm|auto|bitand|bitor|bool|break|case|catch|char|char(8|16|32)_t|class|compl|concept|"
    "const|const_cast|consteval|constexpr|constinit|continue|contract_assert|co_(await|return|yield)|decltype|default|"
    "delete|do|double|dynamic_cast|else|enum|explicit|export|extern|false|float|for|friend|goto|if|inline|int|long|"
    "mutable|namespace|new|noexcept|not|not_eq|nullptr|operator|or|or_eq|private|protected|public|register|"
    "reinterpret_cast|requires|restrict|return|short|signed|sizeof|static|static_assert|static_cast|struct|switch|"
    "template|this|thread_local|throw|true|try|typedef|typeid|typename|typeof|typeof_unqual|union|unsigned|using|"
    "virtual|void|volatile|wchar_t|while|xor|xor_eq|"
    "complex|errno|h_errno|h_addr|imaginary|math_errhandling|noreturn|stderr|stdin|stdout|environ|d_fileno|s6_addr.*|"
    "sa_handler|sa_sigaction|si_[a-z_]+|sigev_.*|st_[acm]time|linux|unix|i386|sun|cdecl|far|interface|near|pascal|small"
)

TWINS = ("D2", "D3", "D4")  # constants of control charts, which in lower case are other constants
FORTRAN_LINE = 100  # bytes of code in a line; Fortran takes 132, which leaves room for indentation and ampersands
# One line's worth of code. In order of preference it is all the rest, ends after a comma, ends anywhere but inside a
# UTF-8 character or before a quotation mark, or ends anywhere.
_FORTRAN_PIECE = rb'.{1,%d}$|.{1,%d}, |.{1,%d}(?![\x80-\xbf"])|.{1,%d}' % ((FORTRAN_LINE,) * 4)
LONGEST_NAME = 50  # a name this long is replaced; Fortran takes 63 characters, and this leaves some to spare

# For each language, a test for the names that a column cannot have: keywords, and those that our templates use.
RESERVED: dict[str, Callable[[str], object]] = {
    "c": C_RESERVED.fullmatch,
    "python": lambda name: keyword.iskeyword(name) or name == "nan",
    "r": re.compile("if|else|repeat|while|function|for|in|next|break").fullmatch,
    "fortran": re.compile(
        f"nan|rows|wp|real64|int64|transfer|iso_fortran_env|tablegen_.*|.{{{LONGEST_NAME},}}"
    ).fullmatch,
}


def identifier(text: str) -> str:
    """Return the text in lower case, with an underscore for each run of characters that a name cannot hold."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_").lower()


def fields(keys: Iterable[str], language: str = "c") -> list[str]:
    """Return a distinct, valid name for each column. One whose key gives none is named by its position.

    Names are in lower case. But control charts have both d2 and D2, and so keep their capitals.
    """
    keys, names = list(keys), []
    has_twins = any(re.fullmatch(r"[A-Z]\d", key) and (key.lower() in keys or key in TWINS) for key in keys)
    for position, key in enumerate(keys, 1):
        name = identifier(re.sub("^1/(?=[a-z])", "inverse_", key))
        if key == "lambda" and language == "python":
            name = "lambda_"
        elif has_twins and re.fullmatch(r"[A-Z]\d(_[a-z]+)?", key):
            if language != "fortran":
                name = key
            elif name in keys:  # Fortran does not tell capitals from small letters
                name = f"capital_{name}"
        is_usable = name[:1].isalpha() and not RESERVED[language](name) and name not in names
        names.append(name if is_usable else f"column__{position}")
    return names


def c_string(text: str) -> str:
    """Return the text escaped for a C string or comment, in printable ASCII.

    Octal escapes also stand for the question marks of trigraphs, and for the asterisk that would end a comment.
    """
    data = text.encode(errors="replace")
    return "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\?*' else f"\\{byte:03o}" for byte in data)


def r_string(text: str) -> str:
    """Return the text escaped for an R string, in printable ASCII. R allows no null character, so that becomes 1."""
    text = text.encode(errors="replace").decode()
    return "".join(c if " " <= c <= "~" and c not in '"\\' else f"\\U{{{max(ord(c), 1):x}}}" for c in text)


def fortran_string(text: str) -> str:
    """Return the text for a Fortran string, which has no escapes except a doubled quotation mark."""
    return "".join(c if c.isprintable() else " " for c in text).replace('"', '""')


def fortran_length(text: str) -> int:
    """Return the length of a string as a Fortran compiler counts it, in bytes."""
    return len(fortran_string(text).replace('""', '"').encode())


def fortran_lines(code: str) -> str:
    """Return long code in continued lines. With an ampersand on both sides, it may break between any characters."""
    pieces = re.findall(_FORTRAN_PIECE, code.encode())
    return "&\n    &".join(piece.decode() for piece in pieces)
