package remote

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/oneclock-learn/oneclock/internal/wire"
	pb "github.com/oneclock-learn/oneclock/proto/oneclock/v1"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// DialOptions configure [Dial].
type DialOptions struct{}

// Client is a [teacher.Teacher] on another process or host.
type Client struct {
	target     string
	connection *grpc.ClientConn
	stub       pb.TeacherClient
}

// Dial connects to the teacher at targets. The caller closes the client.
func Dial(_ context.Context, targets []string, _ DialOptions) (*Client, error) {
	if len(targets) != 1 {
		return nil, errors.New("exactly one teacher is needed")
	}
	connection, err := grpc.NewClient(targets[0], grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return nil, fmt.Errorf("teacher %s: %w", targets[0], err)
	}
	return &Client{targets[0], connection, pb.NewTeacherClient(connection)}, nil
}

// Close ends the connection.
func (c *Client) Close() error { return c.connection.Close() }

// Describe implements [teacher.Teacher].
func (c *Client) Describe(ctx context.Context) (teacher.Description, error) {
	reply, err := c.stub.Describe(ctx, &pb.DescribeRequest{})
	return wire.DecodeDescription(reply), c.explain(err)
}

// Membership implements [teacher.Teacher].
func (c *Client) Membership(ctx context.Context, words []timed.Word) ([]teacher.Result, error) {
	reply, err := c.stub.Membership(ctx, &pb.MembershipRequest{Words: wire.Each(words, wire.EncodeWord)})
	return wire.Each(reply.GetResults(), wire.DecodeResult), c.explain(err)
}

// Equivalence implements [teacher.Teacher].
func (c *Client) Equivalence(ctx context.Context, q teacher.Question) (teacher.Judgement, error) {
	reply, err := c.stub.Equivalence(ctx, wire.EncodeQuestion(q))
	return wire.DecodeJudgement(reply), c.explain(err)
}

// Reset implements [teacher.Teacher].
func (c *Client) Reset(ctx context.Context) error {
	_, err := c.stub.Reset(ctx, &pb.ResetRequest{})
	return c.explain(err)
}

func (c *Client) explain(err error) error {
	switch status.Code(err) {
	case codes.OK:
		return nil
	case codes.Unimplemented:
		err = errors.ErrUnsupported
	}
	return fmt.Errorf("teacher %s: %w", c.target, err)
}
