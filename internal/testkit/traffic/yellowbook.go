package traffic

// The command codes of the Yellow Book over TCP.
const (
	YellowConnect = 16 + iota
	YellowAccept
	YellowDisconnect
	YellowReset
	YellowAddress
	YellowExpedited
)

// YellowData is a Yellow Book data letter.
func YellowData(data string) []byte { return append([]byte{0}, data...) }

// YellowCommand is a Yellow Book command letter. Long parameters are cut into fragments.
func YellowCommand(code byte, parameters ...string) []byte {
	const maxFragment, last = 127, 0x80
	letter := []byte{1, code}
	for _, rest := range parameters {
		for ; len(rest) > maxFragment; rest = rest[maxFragment:] {
			letter = append(append(letter, maxFragment), rest[:maxFragment]...)
		}
		letter = append(append(letter, last|byte(len(rest))), rest...)
	}
	return letter
}
