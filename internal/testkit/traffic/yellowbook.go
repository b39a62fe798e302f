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
	const (
		commandType  = 1
		maxFragment  = 127
		lastFragment = 0x80
	)
	letter := []byte{commandType, code}
	for _, rest := range parameters {
		for len(rest) > maxFragment {
			letter = append(letter, maxFragment)
			letter = append(letter, rest[:maxFragment]...)
			rest = rest[maxFragment:]
		}
		letter = append(letter, lastFragment|byte(len(rest)))
		letter = append(letter, rest...)
	}
	return letter
}
