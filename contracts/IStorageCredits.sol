// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// Credits for cleared storage, each worth 245,000 gas of a new slot (TIP-1060). From T7.
interface IStorageCredits {
    /// How the caller pays for a new slot: now with a refund later, now for good, or with a credit.
    enum Mode {
        Refund,
        Preserve,
        Direct
    }

    error InvalidMode();
    error OnlyDirectCall();

    function balanceOf(address account) external view returns (uint64);

    function modeOf(address account) external view returns (Mode);

    function budgetOf(address account) external view returns (uint64);

    /// Lasts for this transaction.
    function setMode(Mode newMode) external;

    /// Chooses Direct mode, for at most this many credits.
    function setBudget(uint64 credits) external;
}
