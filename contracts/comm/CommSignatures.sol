// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {IERC5267} from "@openzeppelin/contracts/interfaces/IERC5267.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";
import {IPushComm} from "../interfaces/IPushComm.sol";
import {CommDirectory} from "./CommDirectory.sol";

/// @title The EIP-712 domain, nonces, and the check of a signature
/// @dev OpenZeppelin's EIP712 base does not fit: it always signs a version, and the V2 domain has none.
abstract contract CommSignatures is CommDirectory, IERC5267 {
    /// @inheritdoc IPushComm
    string public constant name = "EPNS COMM V1"; // solhint-disable-line const-name-snakecase
    bytes32 public constant NAME_HASH = keccak256("EPNS COMM V1");
    bytes32 public constant DOMAIN_TYPEHASH =
        keccak256("EIP712Domain(string name,uint256 chainId,address verifyingContract)");

    /// @dev ERC-5267's bits for name, chain id and verifying contract.
    bytes1 private constant DOMAIN_FIELDS = 0x0d;
    uint256 private constant MAX_NONCE_SKIP = type(uint16).max;

    /// @notice `signer` did not sign this message for this contract on this chain.
    error InvalidSignature(address signer);
    /// @notice The signer's next nonce is `expected`.
    error InvalidNonce(uint256 nonce, uint256 expected);
    /// @notice The signature held until `expiry`.
    error SignatureExpired(uint256 expiry);

    /// @inheritdoc IPushComm
    function cancelNonce(uint256 nonce) external {
        User storage user = _user(msg.sender);
        uint256 next = user.nonce;
        if (nonce < next || nonce > next + MAX_NONCE_SKIP) revert InvalidNonce(nonce, next);

        user.nonce = uint96(nonce) + 1;
        emit NonceCancelled(msg.sender, nonce);
    }

    /// @inheritdoc IPushComm
    function nonces(address signer) external view returns (uint256) {
        return _user(signer).nonce;
    }

    /// @inheritdoc IERC5267
    function eip712Domain()
        external
        view
        returns (bytes1, string memory, string memory, uint256, address, bytes32, uint256[] memory)
    {
        return (DOMAIN_FIELDS, name, "", block.chainid, address(this), 0, new uint256[](0));
    }

    /// @dev Reverts unless `signer` signed the message, which is still in time and next in line. Spends its nonce.
    function _useSignature(address signer, bytes32 structHash, uint256 nonce, uint256 expiry, bytes memory signature)
        internal
    {
        if (block.timestamp > expiry) revert SignatureExpired(expiry);
        User storage user = _user(signer);
        if (nonce != user.nonce) revert InvalidNonce(nonce, user.nonce);
        if (!_isSignedBy(signer, structHash, signature)) revert InvalidSignature(signer);

        user.nonce = uint96(nonce) + 1;
    }

    /// @dev The key is tried first, whether or not the account has code: an EIP-7702 account has both, and its
    /// code need not know ERC-1271.
    function _isSignedBy(address signer, bytes32 structHash, bytes memory signature) private view returns (bool) {
        bytes32 domain = keccak256(abi.encode(DOMAIN_TYPEHASH, NAME_HASH, block.chainid, address(this)));
        bytes32 digest = MessageHashUtils.toTypedDataHash(domain, structHash);

        (address recovered, ECDSA.RecoverError problem,) = ECDSA.tryRecover(digest, signature);
        if (problem == ECDSA.RecoverError.NoError && recovered == signer) return true;
        return signer.code.length != 0 && SignatureChecker.isValidERC1271SignatureNow(signer, digest, signature);
    }
}
