// SPDX-License-Identifier: MIT
// solhint-disable one-contract-per-file
pragma solidity ^0.8.24;

import {Governor} from "@openzeppelin/contracts/governance/Governor.sol";
import {GovernorCountingSimple} from "@openzeppelin/contracts/governance/extensions/GovernorCountingSimple.sol";

/// @dev OpenZeppelin's Governor, counting in seconds, in which everybody has one vote. A vote ends a little over a day
/// after its proposal.
contract OpenGovernor is Governor("Open"), GovernorCountingSimple {
    function clock() public view override returns (uint48) {
        return uint48(block.timestamp);
    }

    // solhint-disable-next-line func-name-mixedcase
    function CLOCK_MODE() public pure override returns (string memory) {
        return "mode=timestamp";
    }

    function votingDelay() public pure override returns (uint256) {
        return 1 hours;
    }

    function votingPeriod() public pure override returns (uint256) {
        return 23 hours + 8;
    }

    function quorum(uint256) public pure override returns (uint256) {
        return 1;
    }

    function _getVotes(address, uint256, bytes memory) internal pure override returns (uint256) {
        return 1;
    }
}

/// @dev The part of Aave's V3 pool that the lending example reads.
contract Pool {
    mapping(address user => uint256) private _health;

    event Borrow(address indexed, address, address indexed onBehalfOf, uint256, uint8, uint256, uint16 indexed);
    event LiquidationCall(address indexed, address indexed, address indexed user, uint256, uint256, address, bool);

    function borrow(address user) external {
        _health[user] = 2e18;
        emit Borrow(address(0), msg.sender, user, 1, 2, 0, 0);
    }

    function setHealth(address user, uint256 health) external {
        _health[user] = health;
    }

    function liquidate(address user, address collateral, uint256 amount) external {
        emit LiquidationCall(collateral, address(0), user, 1, amount, msg.sender, false);
    }

    function getUserAccountData(address user) external view returns (uint256[6] memory data) {
        data[5] = _health[user];
    }
}

/// @dev The part of Chainlink's AggregatorV3Interface that the price example reads.
contract Feed {
    int256 private _answer = 2000e8;

    function setAnswer(int256 answer) external {
        _answer = answer;
    }

    function latestRoundData() external view returns (uint80, int256, uint256, uint256, uint80) {
        return (1, _answer, block.timestamp, block.timestamp, 1);
    }

    function decimals() external pure returns (uint8) {
        return 8;
    }

    function description() external pure returns (string memory) {
        return "ETH / USD";
    }
}
