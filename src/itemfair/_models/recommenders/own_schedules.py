"""The RecBole recommenders that bring a training schedule of their own."""

from typing import Any

import torch

from itemfair._models.recbole.adapter import USER, Batch
from itemfair._models.training.network import Network


class RecVAE(Network):
    """Trains the encoder and the decoder in turns."""

    def parameter_groups(self) -> list[list[torch.nn.Parameter]]:
        return [list(self.model.encoder.parameters()), list(self.model.decoder.parameters())]

    def train_epoch(self, epoch: int) -> float:
        encoder, decoder = self.optimizers
        for _ in range(self.hyperparameters["n_enc_epochs"]):
            self.sweep(encoder, epoch, encoder_flag=True)
        self.model.update_prior()
        sweeps = range(self.hyperparameters["n_dec_epochs"])
        return sum(self.sweep(decoder, epoch, encoder_flag=False) for _ in sweeps)


class NCL(Network):
    """Clusters its embeddings between epochs, and warms up without the prototype loss."""

    def train_epoch(self, epoch: int) -> float:
        if (epoch - 1) % self.hyperparameters["m_step"] == 0:
            self.model.e_step()
        terms = 2 if epoch <= self.hyperparameters["warm_up_step"] else None
        return self.sweep(self.optimizers[0], epoch, terms=terms)


class RaCT(Network):
    """Pretrains its actor and then its critic, before the first epoch of fine-tuning."""

    def prepare(self) -> None:
        # RecBole freezes the part that a stage leaves alone. Here its optimiser leaves it out.
        self.model.requires_grad_()

    def parameter_groups(self) -> list[list[torch.nn.Parameter]]:
        actor = [*self.model.encoder.parameters(), *self.model.decoder.parameters()]
        return [actor, list(self.model.critic_net.parameters()), actor]

    def backward(self, batch: Batch, **arguments: Any) -> float:
        # The critic normalises by its batch. For a lone user it takes the running statistics.
        self.model.critic_net.train(len(batch[USER]) > 1)
        return super().backward(batch, **arguments)

    def train_epoch(self, epoch: int) -> float:
        if epoch == 1:
            stages = ("actor_pretrain", "critic_pretrain")
            for stage, optimizer in zip(stages, self.optimizers, strict=False):
                self.model.train_stage = stage
                for _ in range(self.hyperparameters["pretrain_epochs"]):
                    self.sweep(optimizer, epoch)
        self.model.train_stage = "finetune"
        return self.sweep(self.optimizers[2], epoch)
