// SPDX-License-Identifier: MIT
// solhint-disable-next-line compiler-version
pragma solidity ^0.8.0;

// JSON is full of double quotes.
// solhint-disable quotes

/// @title Builds the `identity` argument of `IPushComm.sendNotification`
/// @notice Text is escaped, so a string that a stranger chose cannot add fields or change the type. It must be UTF-8.
/// @dev Imports nothing, and has only internal functions, so it needs no linking.
library NotificationIdentity {
    bytes16 private constant HEX_DIGITS = "0123456789abcdef";

    /// @notice For every subscriber. Send it with the channel as the recipient.
    function broadcast(string memory title, string memory body) internal pure returns (bytes memory) {
        return _build("1", title, body, "");
    }

    /// @notice A broadcast that opens `link` when clicked. An empty link is left out.
    function broadcast(string memory title, string memory body, string memory link)
        internal
        pure
        returns (bytes memory)
    {
        return _build("1", title, body, link);
    }

    /// @notice For one recipient.
    function targeted(string memory title, string memory body) internal pure returns (bytes memory) {
        return _build("3", title, body, "");
    }

    /// @notice A targeted notification that opens `link` when clicked. An empty link is left out.
    function targeted(string memory title, string memory body, string memory link)
        internal
        pure
        returns (bytes memory)
    {
        return _build("3", title, body, link);
    }

    function _build(bytes1 kind, string memory title, string memory body, string memory link)
        private
        pure
        returns (bytes memory)
    {
        bytes memory text = abi.encodePacked('"title":"', _escape(bytes(title)), '","body":"', _escape(bytes(body)));
        bytes memory action;
        if (bytes(link).length != 0) action = abi.encodePacked(',"acta":"', _escape(bytes(link)), '"');
        return abi.encodePacked('2+{"notification":{', text, '"},"data":{"type":"', kind, '"', action, "}}");
    }

    /// @dev RFC 8259 section 7. No byte of a multi-byte UTF-8 character is below 0x80, so bytes can be taken singly.
    function _escape(bytes memory text) private pure returns (bytes memory escaped) {
        // Lengths and offsets are bounded by memory, so they cannot overflow.
        unchecked {
            uint256 length = text.length;
            for (uint256 i = 0; i < text.length; ++i) {
                bytes1 char = text[i];
                if (char < 0x20) length += 5;
                else if (char == '"' || char == "\\") ++length;
            }
            if (length == text.length) return text;

            escaped = new bytes(length);
            uint256 end = 0;
            for (uint256 i = 0; i < text.length; ++i) {
                bytes1 char = text[i];
                if (char < 0x20) {
                    escaped[end++] = "\\";
                    escaped[end++] = "u";
                    escaped[end++] = "0";
                    escaped[end++] = "0";
                    escaped[end++] = HEX_DIGITS[uint8(char) >> 4];
                    escaped[end++] = HEX_DIGITS[uint8(char) & 0x0f];
                } else {
                    if (char == '"' || char == "\\") escaped[end++] = "\\";
                    escaped[end++] = char;
                }
            }
        }
    }
}
