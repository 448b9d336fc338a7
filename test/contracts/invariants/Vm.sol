// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title The cheatcodes that the invariant tests use
interface IVm {
    function prank(address sender, address origin) external;
    function etch(address account, bytes calldata code) external;
    function warp(uint256 timestamp) external;
    function addr(uint256 key) external pure returns (address);
    function sign(uint256 key, bytes32 digest) external pure returns (uint8 v, bytes32 r, bytes32 s);
    function getCode(string calldata artifact) external view returns (bytes memory);
    function assertTrue(bool condition, string calldata rule) external pure;
    function assertEq(uint256 left, uint256 right, string calldata rule) external pure;
    function assertLe(uint256 left, uint256 right, string calldata rule) external pure;
}

IVm constant VM = IVm(address(uint160(uint256(keccak256("hevm cheat code")))));
