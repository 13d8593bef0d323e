"""Every random draw of a training, as the paper's authors' run made it."""
