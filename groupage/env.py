"""`MarketEnv`, the PettingZoo environment. It needs the extra `learning`."""

try:
    from groupage.workbench.market_env import MarketEnv
except ModuleNotFoundError as missing:
    if (missing.name or "").partition(".")[0] not in ("gymnasium", "pettingzoo"):
        raise
    raise ModuleNotFoundError(
        "MarketEnv needs PettingZoo. In Groupage's source folder, run: pip install '.[learning]'",
        name=missing.name,
    ) from None

__all__ = ["MarketEnv"]
