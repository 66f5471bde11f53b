"""Following the advice that a message gives."""

from climres import InputError
from climres.core.errors import collect_warnings


def reported(call):
    """The error that `call` raises, or else its warnings, as messages."""
    with collect_warnings() as warnings:
        try:
            call()
        except InputError as error:
            return [error.message]
    return warnings


def messages_of(call):
    """The texts of what `call` reports."""
    return [message.text for message in reported(call)]


def follow(read, words, **settings):
    """What `read(**settings)` gives, once `read()` has proposed those settings.

    `words` are a literal part of the message's source, by which test_advice.py knows that the
    message is tested. Following the advice must also make the message go away.
    """
    (message,) = (text for text in messages_of(read) if words in text)
    assert all(key in message for key in settings), message
    with collect_warnings() as warnings:
        result = read(**settings)
    assert not any(words in warning.text for warning in warnings)
    return result
