"""Reading XML safely, without expanding entities."""

from pathlib import Path
from xml.etree import ElementTree as ET

from ..errors import InputError


def parse_xml(path: Path) -> ET.Element:
    """Return the root of an XML file, or refuse a file that is malformed or has entities."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        root: ET.Element = fromstring(path.read_bytes().lstrip())
    except DefusedXmlException as error:
        raise InputError(
            f"{path}: the XML declares entities, which are not read. Write the values out."
        ) from error
    except (ET.ParseError, ValueError, LookupError) as error:
        raise InputError(
            f"{path}: this is not well-formed XML ({error}). Correct that place, "
            "and save the file as UTF-8."
        ) from error
    return root
