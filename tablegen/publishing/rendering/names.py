"""Names and strings in the languages of the source formats."""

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


TWINS = ("D2", "D3", "D4")  # which in lower case are other constants
FORTRAN_LINE = 100
_FORTRAN_PIECE = rb'.{1,%d}$|.{1,%d}, |.{1,%d}(?![\x80-\xbf"])|.{1,%d}' % ((FORTRAN_LINE,) * 4)
LONGEST_NAME = 50  # Fortran takes 63 characters

RESERVED: dict[str, Callable[[str], object]] = {
    "c": C_RESERVED.fullmatch,
    "python": lambda name: keyword.iskeyword(name) or name == "nan",
    "r": re.compile("if|else|repeat|while|function|for|in|next|break").fullmatch,
    "fortran": re.compile(
        f"nan|rows|wp|real64|int64|transfer|iso_fortran_env|tablegen_.*|.{{{LONGEST_NAME},}}"
    ).fullmatch,
}


def identifier(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_").lower()


def fields(keys: Iterable[str], language: str = "c") -> list[str]:
    """A distinct name for each column, in lower case. Control charts have both d2 and D2, and keep their capitals."""
    keys, names = list(keys), []
    has_twins = any(re.fullmatch(r"[A-Z]\d", key) and (key.lower() in keys or key in TWINS) for key in keys)
    for position, key in enumerate(keys, 1):
        name = (
            "lambda_"
            if (key, language) == ("lambda", "python")
            else identifier(re.sub("^1/(?=[a-z])", "inverse_", key))
        )
        if has_twins and re.fullmatch(r"[A-Z]\d(_[a-z]+)?", key):
            name = key if language != "fortran" else "capital_" * (name in keys) + name
        usable = name[:1].isalpha() and not RESERVED[language](name) and name not in names
        names.append(name if usable else f"column__{position}")
    return names


def c_string(text: str) -> str:
    """For a C string or comment. Octal escapes also defuse trigraphs and the asterisk that would end a comment."""
    data = text.encode(errors="replace")
    return "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\?*' else f"\\{byte:03o}" for byte in data)


def r_string(text: str) -> str:
    text = text.encode(errors="replace").decode()
    return "".join(c if " " <= c <= "~" and c not in '"\\' else f"\\U{{{max(ord(c), 1):x}}}" for c in text)


def fortran_string(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text).replace('"', '""')


def fortran_length(text: str) -> int:
    """A compiler counts bytes."""
    return len(fortran_string(text).replace('""', '"').encode())


def fortran_lines(code: str) -> str:
    """Continue a long line. With an ampersand on both sides it may break anywhere, except inside a character."""
    pieces = re.findall(_FORTRAN_PIECE, code.encode())
    return "&\n    &".join(piece.decode() for piece in pieces)
