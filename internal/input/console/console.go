// Package console deals with the Windows console, and with a start from
// Explorer. On other systems it has nothing to do.
package console

import (
	"bufio"
	"fmt"
	"os"
)

// Hold waits for Enter, so that a window that is Owned can be read before it closes.
func Hold() {
	fmt.Fprint(os.Stderr, "\nPress Enter to close this window.")
	_, _ = bufio.NewReader(os.Stdin).ReadString('\n') // the end of the input does as well
}
