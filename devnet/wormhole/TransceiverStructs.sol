// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";

/// @title NTT's wire formats, for local chains only
/// @notice Wormhole's NTT bytecode links to a library that no npm package carries, so the devnet supplies this one.
/// @dev A library's selectors contain its own name and those of its structs, so none of them may change.
library TransceiverStructs {
    using SafeCast for uint256;

    struct NativeTokenTransfer {
        /// @dev The amount, shifted left by a byte that holds its decimals.
        uint72 amount;
        bytes32 sourceToken;
        bytes32 to;
        uint16 toChain;
        bytes extra;
    }

    struct NttManagerMessage {
        bytes32 id;
        bytes32 sender;
        bytes payload;
    }

    struct TransceiverMessage {
        bytes32 sourceManager;
        bytes32 recipientManager;
        bytes managerPayload;
        bytes transceiverPayload;
    }

    struct TransceiverInstruction {
        uint8 index;
        bytes payload;
    }

    struct TransceiverInit {
        bytes4 id;
        bytes32 manager;
        uint8 mode;
        bytes32 token;
        uint8 decimals;
    }

    struct TransceiverRegistration {
        bytes4 id;
        uint16 chain;
        bytes32 transceiver;
    }

    bytes4 private constant TRANSFER_PREFIX = 0x994E5454;

    error IncorrectPrefix(bytes4 prefix);
    error TrailingBytes(uint256 count);

    function encodeNativeTokenTransfer(NativeTokenTransfer calldata transfer) external pure returns (bytes memory) {
        bytes memory head = abi.encodePacked(
            TRANSFER_PREFIX,
            uint8(transfer.amount),
            uint64(transfer.amount >> 8),
            transfer.sourceToken,
            transfer.to,
            transfer.toChain
        );
        return transfer.extra.length == 0 ? head : bytes.concat(head, _sized(transfer.extra));
    }

    function parseNativeTokenTransfer(bytes calldata data) external pure returns (NativeTokenTransfer memory transfer) {
        if (bytes4(data) != TRANSFER_PREFIX) revert IncorrectPrefix(bytes4(data));
        transfer.amount = (uint72(uint64(bytes8(data[5:13]))) << 8) | uint8(data[4]);
        transfer.sourceToken = bytes32(data[13:45]);
        transfer.to = bytes32(data[45:77]);
        transfer.toChain = uint16(bytes2(data[77:79]));
        if (data.length > 79) transfer.extra = _last(data[79:]);
    }

    function encodeNttManagerMessage(NttManagerMessage calldata message) public pure returns (bytes memory) {
        return bytes.concat(message.id, message.sender, _sized(message.payload));
    }

    function nttManagerMessageDigest(uint16 sourceChain, NttManagerMessage calldata message)
        external
        pure
        returns (bytes32)
    {
        return keccak256(abi.encodePacked(sourceChain, encodeNttManagerMessage(message)));
    }

    function parseTransceiverInstructions(bytes calldata data, uint256 transceivers)
        external
        pure
        returns (TransceiverInstruction[] memory instructions)
    {
        instructions = new TransceiverInstruction[](transceivers);
        bytes calldata rest = data[1:];
        for (uint256 left = uint8(data[0]); left > 0; left--) {
            uint8 index = uint8(rest[0]);
            uint256 end = 2 + uint256(uint8(rest[1]));
            instructions[index] = TransceiverInstruction(index, rest[2:end]);
            rest = rest[end:];
        }
        if (rest.length > 0) revert TrailingBytes(rest.length);
    }

    function buildAndEncodeTransceiverMessage(
        bytes4 prefix,
        bytes32 sourceManager,
        bytes32 recipientManager,
        bytes memory managerPayload,
        bytes memory transceiverPayload
    ) external pure returns (TransceiverMessage memory message, bytes memory data) {
        message = TransceiverMessage(sourceManager, recipientManager, managerPayload, transceiverPayload);
        data =
            bytes.concat(prefix, sourceManager, recipientManager, _sized(managerPayload), _sized(transceiverPayload));
    }

    function parseTransceiverAndNttManagerMessage(bytes4 prefix, bytes calldata data)
        external
        pure
        returns (TransceiverMessage memory outer, NttManagerMessage memory inner)
    {
        if (bytes4(data) != prefix) revert IncorrectPrefix(bytes4(data));
        outer.sourceManager = bytes32(data[4:36]);
        outer.recipientManager = bytes32(data[36:68]);
        (bytes calldata payload, bytes calldata rest) = _next(data[68:]);
        outer.managerPayload = payload;
        outer.transceiverPayload = _last(rest);

        inner.id = bytes32(payload[:32]);
        inner.sender = bytes32(payload[32:64]);
        inner.payload = _last(payload[64:]);
    }

    function encodeTransceiverInit(TransceiverInit calldata init) external pure returns (bytes memory) {
        return abi.encodePacked(init.id, init.manager, init.mode, init.token, init.decimals);
    }

    function encodeTransceiverRegistration(TransceiverRegistration calldata peer) external pure returns (bytes memory) {
        return abi.encodePacked(peer.id, peer.chain, peer.transceiver);
    }

    /// @dev A field of variable size follows its length, which takes two bytes.
    function _sized(bytes memory field) private pure returns (bytes memory) {
        return abi.encodePacked(field.length.toUint16(), field);
    }

    function _next(bytes calldata data) private pure returns (bytes calldata field, bytes calldata rest) {
        uint256 end = 2 + uint256(uint16(bytes2(data[:2])));
        return (data[2:end], data[end:]);
    }

    function _last(bytes calldata data) private pure returns (bytes calldata) {
        (bytes calldata field, bytes calldata rest) = _next(data);
        if (rest.length > 0) revert TrailingBytes(rest.length);
        return field;
    }
}
