package live

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// accountVariable makes the test program drop its privileges, and print what is left.
const accountVariable = "TPKTDUMP_TEST_ACCOUNT"

func TestMain(m *testing.M) {
	if wanted, ok := os.LookupEnv(accountVariable); ok {
		user, saves := strings.CutSuffix(wanted, "+files")
		err := DropPrivileges(Account{User: user, SavesFiles: saves})
		_, socketErr := openSocket()
		fmt.Printf("user %d, group %d, captures %v, error %v", os.Geteuid(), os.Getegid(), socketErr == nil, err)
		return
	}
	os.Exit(m.Run())
}

func TestDropPrivileges(t *testing.T) {
	if os.Geteuid() != rootID {
		t.Skip("changing the user needs root")
	}
	_, _, errno := syscall.AllThreadsSyscall(unix.SYS_GETPID, 0, 0, 0)
	withCgo := errors.Is(errno, unix.ENOTSUP)
	for _, test := range []struct{ account, sudo, want string }{
		{"", "", "user 65534, group 65534, captures false, error <nil>"},
		{"", "0", "user 65534, group 65534, captures false, error <nil>"},
		{"", "4321", "user 4321, group 4321, captures false, error <nil>"},
		{"+files", "4321", "user 4321, group 4321, captures false, error <nil>"},
		{"+files", "", fmt.Sprintf("user 0, group 0, captures %v, error <nil>", withCgo)},
		{"daemon", "4321", "user 1, group 1, captures false, error <nil>"},
		{"root", "4321", "user 0, group 0, captures true, error <nil>"},
		{"no such", "", `user 0, group 0, captures true, error there is no user "no such"`},
	} {
		child := exec.Command(os.Args[0])
		child.Env = []string{accountVariable + "=" + test.account, "SUDO_UID=" + test.sudo, "SUDO_GID=" + test.sudo}
		child.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWNET}
		got, err := child.Output()
		if errors.Is(err, os.ErrPermission) {
			t.Skip("making a network namespace needs CAP_SYS_ADMIN")
		}
		if err != nil || string(got) != test.want {
			t.Errorf("%+v: got %s, %v", test, got, err)
		}
	}
}

func TestCheckUser(t *testing.T) {
	for name, exists := range map[string]bool{"": true, "root": true, "0": true, "no such": false} {
		if err := CheckUser(name); (err == nil) != exists {
			t.Errorf("%q: got %v", name, err)
		}
	}
}
