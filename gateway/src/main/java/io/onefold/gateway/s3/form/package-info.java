/** Uploads from an HTML form: the multipart body, and the signed policy that limits it. */
package io.onefold.gateway.s3.form;
