"""Choosing the device to train on."""

import torch

from itemfair._errors import InputError


def why_gpu_fails(name: str = "cuda") -> str | None:
    """None if the card computes. torch also lists cards that it has no kernels for."""
    if not torch.cuda.is_available():
        return "torch finds no GPU"
    try:
        torch.ones(2, device=name).sum().item()
    except RuntimeError as error:
        cause = str(error).strip().partition("\n")[0]
        return f"torch {torch.__version__} cannot compute on the GPU ({cause})"
    return None


def choose_device(name: str) -> tuple[torch.device, str | None]:
    """The device for the config's `device`, and a note if `auto` had to pass over a card."""
    if name == "cpu" or (name == "auto" and not torch.cuda.is_available()):
        return torch.device("cpu"), None
    card = "cuda" if name == "auto" else name
    cause = why_gpu_fails(card)
    if cause is None:
        return torch.device(card), None
    remedy = "install a build of torch for this card"
    if name != "auto":
        raise InputError(f"`device` is {name}, but {cause}. Set it to auto or cpu, or {remedy}.")
    return torch.device("cpu"), f"Trained on the CPU, because {cause}. To use it, {remedy}."
